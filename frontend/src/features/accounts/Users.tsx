/** The supervisor's list of accounts. */

import { useSignal } from "@preact/signals";
import type { NetworkStations, Users as UserList, UserView } from "@/api/schema";
import { useFetch } from "@/api/useFetch";
import { FetchStatus } from "@/controls/status";
import { t } from "@/language/translate";
import { AccountForm } from "./AccountForm";
import { Credentials } from "./Credentials";
import { ROLES } from "./roles";

const NEW = "";

export function Users() {
  const edits = useSignal(0);
  const chosen = useSignal(NEW);
  const listed = useFetch<UserList>("users", {
    version: edits.value,
  });
  const answer = listed.value;
  if (!answer) return <FetchStatus answer={listed} />;
  const account = answer.users.find(({ name }) => name === chosen.value);
  const show = (name: string) => {
    chosen.value = name;
    edits.value++;
  };

  return (
    <>
      <section class="box list" aria-label={t("Users")}>
        <header>
          <h2 class="grow">{t("Users")}</h2>
          <button type="button" onClick={() => (chosen.value = NEW)}>
            {t("New user")}
          </button>
        </header>
        <ul class="scrolls rows">
          {answer.users.map((each) => (
            <li key={each.name}>
              <button
                type="button"
                class="row"
                aria-current={each === account}
                onClick={() => show(each.name)}
              >
                <span class="line">
                  <strong class="grow">{each.name}</strong>
                  {each.active ? (
                    <span class="dim">{ROLES[each.role].name}</span>
                  ) : (
                    <span class="tag">{t("Disabled")}</span>
                  )}
                </span>
                {each.role === "dispatcher" && (
                  <span class="dim excerpt">{stationsText(each, answer.networks)}</span>
                )}
              </button>
            </li>
          ))}
        </ul>
      </section>
      <section key={account?.name} class="box wide" aria-label={t("Account")}>
        <header>
          <h2>{account?.name ?? t("New user")}</h2>
        </header>
        <div class="scrolls sheet-body">
          <AccountForm account={account} networks={answer.networks} onChanged={show} />
          {account && <Credentials account={account} onChanged={() => edits.value++} />}
        </div>
      </section>
    </>
  );
}

function stationsText({ stations }: UserView, networks: NetworkStations[]): string {
  if (!stations) return t("Every station");
  const own = networks.flatMap((network) =>
    network.stations.filter(({ id }) => stations[network.id]?.includes(id)),
  );
  return own.map(({ name }) => name).join(", ") || t("No station");
}
