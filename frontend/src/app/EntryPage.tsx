import type { ComponentChildren } from "preact";
import { LanguageMenu } from "@/language/LanguageMenu";
import { t } from "@/language/translate";
import logo from "./logo.svg";
import "./entry-page.css";

export const NOT_CERTIFIED = t("Not certified safety equipment");

/** The frame of the sign-in, network choice and crash pages. */
export function EntryPage({ children }: { children: ComponentChildren }) {
  return (
    <main class="entry-page">
      <LanguageMenu />
      <img src={logo} alt="" width={56} height={56} />
      <h1>Open CTC</h1>
      <p class="dim">{t("Centralized traffic control")}</p>
      <div class="card">{children}</div>
      <small class="dim">{NOT_CERTIFIED}</small>
    </main>
  );
}
