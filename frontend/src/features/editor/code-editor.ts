/** The YAML editor: CodeMirror, in the console's colours. */

import { acceptCompletion, autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Problem } from "@/api/schema";
import { t, translated } from "@/language/translate";
import { type Schema, suggest } from "./completion";

const COLOURS = HighlightStyle.define([
  { tag: tags.definition(tags.propertyName), color: "var(--accent)" },
  { tag: tags.comment, color: "var(--text-dim)" },
  { tag: [tags.separator, tags.punctuation, tags.bracket], color: "var(--track)" },
]);

export class CodeEditor {
  private readonly view: EditorView;

  constructor(parent: Element, source: string, schema: Schema, onChange: (source: string) => void) {
    this.view = new EditorView({
      parent,
      doc: source,
      extensions: [
        lintGutter(),
        lineNumbers(),
        history(),
        highlightActiveLine(),
        highlightSelectionMatches({ wholeWords: true }),
        bracketMatching(),
        closeBrackets(),
        yaml(),
        syntaxHighlighting(COLOURS),
        autocompletion({
          icons: false,
          override: [
            ({ state, pos, explicit }) => {
              const found = suggest(schema, state.doc.toString(), pos);
              const isValue = state.sliceDoc(pos - 2, pos) === ": ";
              return explicit || isValue || found.from < pos ? found : null;
            },
          ],
        }),
        keymap.of([
          { key: "Tab", run: acceptCompletion },
          indentWithTab,
          ...defaultKeymap,
          ...historyKeymap,
          ...searchKeymap,
        ]),
        EditorView.theme({}, { dark: true }),
        EditorView.contentAttributes.of({ "aria-label": t("Network file"), tabindex: "0" }),
        EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
      ],
    });
  }

  /** Replaces the whole text, as an edit that can be undone. */
  replace(source: string): void {
    const { doc } = this.view.state;
    if (source === doc.toString()) return;
    const changes = { from: 0, to: doc.length, insert: source };
    this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
  }

  mark(errors: Problem[], warnings: Problem[]): void {
    const marks = (problems: Problem[], severity: Diagnostic["severity"]) =>
      problems.flatMap(({ line, ...problem }) =>
        line ? [{ ...this.wordsOn(line), severity, message: translated(problem, "message") }] : [],
      );
    this.view.dispatch(
      setDiagnostics(this.view.state, [...marks(errors, "error"), ...marks(warnings, "warning")]),
    );
  }

  goTo(line: number): void {
    const { from } = this.wordsOn(line);
    this.view.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.view.focus();
  }

  close(): void {
    this.view.destroy();
  }

  private wordsOn(line: number): { from: number; to: number } {
    const { doc } = this.view.state;
    const { from, to, text } = doc.line(Math.min(line, doc.lines));
    return { from: from + Math.max(text.search(/\S/), 0), to };
  }
}
