// This is not a module, because it must run before the first paint, or the dark theme would flash white.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const usual = () => (system.matches ? "dark" : "light");
  const apply = () => {
    document.documentElement.dataset.theme = localStorage.getItem("gpssteer.theme") ?? usual();
    dispatchEvent(new Event("themechange"));
  };
  system.addEventListener("change", apply);
  addEventListener("themetoggle", () => {
    const other = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
    if (other === usual()) localStorage.removeItem("gpssteer.theme");
    else localStorage.setItem("gpssteer.theme", other);
    apply();
  });
  apply();
}
