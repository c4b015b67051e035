/** The people of the control centre: who works what, what they tell each other, and their accounts. */

import { useAnswer } from "../api/useAnswer";
import { useDesk } from "../desk/desk";
import { t } from "../language/translate";
import { Choice } from "../shell/controls";
import { PageBar } from "../shell/PageBar";
import { NotFound, Nothing, Trouble, Waiting } from "../shell/states";
import { goTo, linkTo, query } from "../state/address";
import { Messages } from "./Messages";
import { OwnPassword } from "./OwnPassword";
import { Roster } from "./Roster";
import { ShiftNotes } from "./ShiftNotes";
import type { Colleague } from "./types";
import { Users } from "./Users";
import "./desks.css";

const REFRESH_MS = 3000;

const PARTS = {
  desks: t("Stations and messages"),
  shift: t("Shift notes"),
  users: t("Users and tokens"),
  password: t("Your password"),
};

export function DesksPage() {
  const desk = useDesk();
  const here = { network: desk.layout.id, page: "desks" };
  const answer = useAnswer<{ desks: Colleague[] }>(desk.pathTo("desks"), { refreshMs: REFRESH_MS });
  const colleagues = answer.value?.desks ?? [];
  const mayManage = desk.session.role === "supervisor";
  const parts = Object.entries(PARTS).filter(([id]) => mayManage || id !== "users");
  const shown = query.value.part ?? "desks";

  return (
    <section class="titled" aria-label={t("Desks")}>
      <PageBar title={t("Desks")}>
        <Choice label={t("Part")} options={parts} value={shown} onChange={(part) => goTo(here, { part })} />
      </PageBar>
      {answer.error && <Trouble message={answer.error} onRetry={answer.reload} />}
      <div class="page-body desks">
        {shown === "desks" &&
          (answer.isLoading ? (
            <Waiting />
          ) : (
            <>
              <Roster colleagues={colleagues} />
              <Messages colleagues={colleagues} />
            </>
          ))}
        {shown === "shift" && <ShiftNotes colleagues={colleagues} />}
        {shown === "users" && (mayManage ? <Users /> : <Nothing title={t("Not for your role")} />)}
        {shown === "password" && <OwnPassword />}
        {!Object.hasOwn(PARTS, shown) && (
          <NotFound back={linkTo(here)}>
            {t("The console has no page called {name}.", { name: shown })}
          </NotFound>
        )}
      </div>
    </section>
  );
}
