import { defineConfig } from "vite";

export default defineConfig({
  base: "/static/",
  resolve: { tsconfigPaths: true },
  build: {
    outDir: "../ctc/console",
    emptyOutDir: true,
    // The content security policy allows files only, so nothing may become a data URL.
    assetsInlineLimit: 0,
    // The wheel carries the libraries and the font, so it carries their licences too.
    license: { fileName: "licenses.md" },
  },
});
