const [zone, picker, status, list, row] = ["zone", "picker", "status", "files", "row"].map((id) =>
  document.getElementById(id),
);

async function call(path, init) {
  const response = await fetch(path, init);
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new Error(error ?? `The server answered ${response.status}.`);
}

function describe({ size, expires }) {
  const [amount, unit] = size < 1e3 ? [size, "bytes"] : size < 1e6 ? [size / 1e3, "kB"] : [size / 1e6, "MB"];
  const until = new Date(expires).toLocaleString([], { weekday: "short", hour: "numeric", minute: "numeric" });
  return `${amount.toLocaleString([], { maximumFractionDigits: 1 })} ${unit}, until ${until}`;
}

function render(drop) {
  const item = row.content.cloneNode(true);
  Object.assign(item.querySelector("a"), { href: `/files/${drop.id}`, textContent: drop.name });
  item.querySelector("small").textContent = describe(drop);
  const button = item.querySelector("button");
  button.hidden = !localStorage.getItem(drop.id);
  button.addEventListener("click", () => update(() => remove(drop.id)));
  return item;
}

async function upload(files) {
  for (const file of files) {
    status.textContent = `Uploading ${file.name}…`;
    const response = await call(`/files?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
    const { id, token } = await response.json();
    localStorage.setItem(id, token);
  }
}

async function remove(id) {
  await call(`/files/${id}`, { method: "DELETE", headers: { Authorization: `Bearer ${localStorage.getItem(id)}` } });
  localStorage.removeItem(id);
}

/** Makes a change, then shows the list or what went wrong. */
async function update(change) {
  try {
    await change?.();
    const drops = await (await call("/files")).json();
    list.replaceChildren(...drops.map(render));
    status.textContent = drops.length > 0 ? "" : "No files yet.";
  } catch (error) {
    status.textContent = error.message;
  }
}

picker.addEventListener("change", () => {
  const files = [...picker.files];
  picker.value = "";
  update(() => upload(files));
});
zone.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("over");
});
zone.addEventListener("dragleave", () => zone.classList.remove("over"));
zone.addEventListener("drop", (event) => {
  event.preventDefault();
  zone.classList.remove("over");
  update(() => upload([...event.dataTransfer.files]));
});
update();
