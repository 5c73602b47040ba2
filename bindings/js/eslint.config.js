import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "wasm"] },
  js.configs.recommended,
  {
    files: ["lib/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { files: ["tests/*.js", "example/server.js"], languageOptions: { globals: globals.nodeBuiltin } },
  { files: ["example/page.js"], languageOptions: { globals: globals.browser } },
);
