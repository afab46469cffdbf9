// Numbers, times and states as text.

export const MISSING = "–";

const formats = new Map();

export function number(value, digits = 8) {
  if (value == null) return MISSING;
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e15)) return Number(value.toPrecision(digits)).toExponential();
  const kept = Math.max(digits, Math.ceil(Math.log10(size + 1)));
  if (!formats.has(kept)) formats.set(kept, new Intl.NumberFormat("en-US", { maximumSignificantDigits: kept }));
  return formats.get(kept).format(value || 0);
}

export const signed = (value) => (value > 0 ? "+" : "") + number(value, 6);

export const percent = (share) => (share == null ? MISSING : `${number(100 * share, 3)}%`);

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds == null) return MISSING;
  if (seconds < 60) return `${seconds.toFixed(seconds < 1 ? 2 : 1)}\u00a0s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)}\u00a0s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

export const jobTitle = (job) => job.name?.trim() || `Job ${job.id.slice(0, 8)}`;

export const hasEnded = (job) => job.status !== "queued" && job.status !== "running";
