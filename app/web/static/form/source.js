// Where the model comes from: an example, or files that were chosen or dropped.

import { button, card, hint, html } from "../dom.js";
import { EXAMPLES } from "../examples/index.js";
import { checkbox, field, radios } from "../widgets/fields.js";

const SNIFFED_BYTES = 65536;

function fileField(id, title, help) {
  const input = html("input", { type: "file" });
  const remove = button("Remove", () => put(null), { hidden: true, "aria-label": `Remove the ${title.toLowerCase()}` });
  input.addEventListener("change", () => (remove.hidden = !input.files.length));

  function put(file) {
    const holder = new DataTransfer();
    if (file) holder.items.add(file);
    input.files = holder.files;
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
  }

  return { ...field(id, title, input, help, html("div", { class: "file" }, input, remove)), put };
}

async function isModel(file) {
  if (/\.(mps|lp)(\.(gz|bz2|zip))?$/i.test(file.name)) return true;
  if (/\.(csv|tsv|xlsx|xlsm)(\.(gz|bz2|zip))?$/i.test(file.name)) return false;
  if (/\.(json\.gz|bz2|zip)$/i.test(file.name)) return true;
  const start = await file
    .slice(0, SNIFFED_BYTES)
    .text()
    .catch(() => "");
  return /"(problem|variables|objective|constraints)"\s*:\s*[[{]|^\s*(ROWS|m(in|ax)imi[sz]e)\b/im.test(start);
}

/** `changed` is given the example that was picked, or null when a file takes its place. */
export function modelSource(changed) {
  const choices = EXAMPLES.map(({ title, summary }) => [title, html("strong", {}, title), html("span", {}, summary)]);
  const examples = radios("example", "Start from an example", choices, "examples");
  const model = fileField("model", "Model file", "MPS, LP or a JSON request; plain, gzip, bzip2 or zip.");
  const uncertainty = fileField(
    "uncertainty",
    "Deviations file",
    "Optional. A CSV or .xlsx of variable and deviation, or JSON.",
  );
  const negate = checkbox("The file holds a maximization, negated (as CPLEX and JuMP write MPS)");
  const example = () => EXAMPLES.find(({ title }) => title === examples.value);

  examples.node.addEventListener("change", () => {
    model.put(null);
    uncertainty.put(null);
    changed(example());
  });
  model.input.addEventListener("change", () => {
    if (!model.input.files.length || !example()) return;
    examples.value = null;
    changed(null);
  });

  const prompt = hint("Or drop your own files anywhere on this page.");
  const zone = html("div", { class: "drop" }, prompt, model.node, uncertainty.node, negate.node);
  return {
    node: card("Model", examples.node, zone),
    fields: { model, uncertainty },
    example,

    /** The parts of the request that the files make. */
    files: () => ({
      model: example() ? new Blob([JSON.stringify(example().request())]) : model.input.files[0],
      uncertainty: uncertainty.input.files[0],
      negate: !example() && negate.input.checked ? "true" : undefined,
    }),

    takeDrops(signal) {
      const on = (type, handle) =>
        addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && handle(event), { signal });
      on("dragover", (event) => {
        event.preventDefault();
        zone.classList.add("ready");
      });
      on("dragleave", () => zone.classList.remove("ready"));
      on("drop", async (event) => {
        if (event.target.type === "file" && event.dataTransfer.files.length === 1)
          return zone.classList.remove("ready");
        event.preventDefault();
        zone.classList.remove("ready");
        for (const file of [...event.dataTransfer.files]) ((await isModel(file)) ? model : uncertainty).put(file);
      });
    },
  };
}
