
// Pointing at a route or a stop lights it up wherever its section shows it.
let lit = [];
function light(target) {
  for (const element of lit) element.classList.remove("lit");
  lit = [];
  const section = target.closest("section");
  for (const name of section ? ["data-route", "data-stop"] : []) {
    const part = target.closest(`[${name}]`);
    if (part) lit.push(section, ...section.querySelectorAll(`[${name}="${part.getAttribute(name)}"]`));
  }
  for (const element of lit) element.classList.add("lit");
}
document.addEventListener("pointerover", (event) => light(event.target));
document.documentElement.addEventListener("pointerleave", () => light(document.body));
