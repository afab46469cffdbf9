// Puts each fault that the service found beside the field that it is about.

const OWN_FIELDS = ["relative", "name", "formulation", "backend", "policy", "time_limit"];

function fieldName({ pointer, detail }, { isFrontier, hasDeviationsFile, typed }) {
  const [, part = "", member, ...deeper] = pointer.split("/");
  const inside = part === "uncertainty" || part === "options";
  const named = inside ? member : part;
  const aboutTheLimit = !named && !/\bfile\b/.test(detail) && /gamma|budget/.test(detail);
  if (["gamma", "budget", "risk"].includes(named) || aboutTheLimit) {
    return !isFrontier ? "limit" : deeper[0] === "1" ? "to" : "from";
  }
  // The entries that were typed come before those of the files.
  if (Object.hasOwn(typed, named) && Number(deeper[0] ?? 0) < typed[named]) return named;
  if (OWN_FIELDS.includes(named)) return named;
  return part === "uncertainty" && hasDeviationsFile ? "uncertainty" : "model";
}

export function placeFaults(faults, fields, sent) {
  for (const fault of faults) {
    const name = fieldName(fault, sent);
    const isInsideFile = (name === "model" || name === "uncertainty") && fault.pointer.lastIndexOf("/") > 0;
    const { pointer, detail } = fault;
    fields[name].complain(
      isInsideFile ? `${pointer}: ${detail}` : detail.replace(/^(the|input|give|weights) /, capital),
    );
  }
}

const capital = (word) => word[0].toUpperCase() + word.slice(1);
