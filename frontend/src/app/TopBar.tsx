import { IconButton } from "@/controls/buttons";
import { Menu } from "@/controls/Menu";
import { CallMark } from "@/features/desks/Calls";
import { ROLES } from "@/features/desks/types";
import { SystemMark } from "@/features/system/SystemMark";
import { ownWindow } from "@/features/windows/kind";
import { LanguageMenu } from "@/language/LanguageMenu";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { muted, sidebarHidden } from "@/state/preferences";
import { address, goTo, linkTo } from "@/state/router";
import { signOut } from "@/state/session";
import { ClockControl } from "./ClockControl";
import logo from "./logo.svg";
import { PAGES } from "./pages";
import { viewName } from "./useTitle";

const LIVENESS = { connecting: t("Connecting"), live: t("Live"), stale: t("Not live") };

export function TopBar() {
  const desk = useDesk();
  const { layout, session, helpOpen } = desk;
  return (
    <header class="top-bar">
      <img src={logo} alt="Open CTC" title="Open CTC" width={26} height={26} />
      <h1 title={layout.name}>{(ownWindow && viewName(desk)) || layout.name}</h1>
      {ownWindow ? <span class="grow dim network">{viewName(desk) && layout.name}</span> : <Pages />}
      <CallMark />
      <AlarmMark />
      <SystemMark />
      <ClockControl />
      <Liveness />
      <div class="tools">
        <IconButton
          icon={muted.value ? "muted" : "sound"}
          label={muted.value ? t("Unmute") : t("Mute")}
          onClick={() => (muted.value = !muted.value)}
        />
        {ownWindow !== "alarms" && (
          <IconButton
            icon="sidebar"
            label={sidebarHidden.value ? t("Show the lists") : t("Hide the lists")}
            onClick={() => (sidebarHidden.value = !sidebarHidden.value)}
          />
        )}
        {!ownWindow && <LanguageMenu />}
        <IconButton icon="help" label={t("Help")} onClick={() => (helpOpen.value = true)} />
        <span class="user" title={ROLES[session.role].name}>
          {session.user}
        </span>
        {!ownWindow && <IconButton icon="exit" label={t("Sign out")} onClick={signOut} />}
      </div>
    </header>
  );
}

function Pages() {
  const { layout, session, maySupervise } = useDesk();
  const pages = PAGES.filter(({ forSupervisors }) => maySupervise || !forSupervisors);
  const inMenu = pages.filter((page) => page.inMenu);
  const current = inMenu.find(({ id }) => id === address.value.page);
  const link = ({ id, title }: { id?: string; title: string }) => (
    <a
      key={id}
      href={linkTo({ network: layout.id, page: id })}
      aria-current={id === address.value.page && "page"}
    >
      {title}
    </a>
  );
  return (
    <nav class="grow" aria-label={t("Pages")}>
      {[{ title: t("Diagram") }, ...pages.filter((page) => !page.inMenu)].map(link)}
      <Menu label={current?.title ?? t("More")} isCurrent={Boolean(current)}>
        {inMenu.map(link)}
        {session.networks.length > 1 && <a href={linkTo({})}>{t("Other networks")}</a>}
      </Menu>
    </nav>
  );
}

/** A new alarm shows even while the lists are hidden. */
function AlarmMark() {
  const { newAlarms, layout, isReplaying, windows } = useDesk();
  const fresh = newAlarms.value.length;
  if (!fresh) return null;
  function showAlarms() {
    sidebarHidden.value = false;
    if (isReplaying.value || address.value.page === "editor") goTo({ network: layout.id });
  }
  return (
    <button type="button" class="alarm-mark" onClick={showAlarms}>
      {fresh === 1 ? t("1 new alarm") : t("{fresh} new alarms", { fresh })}
      {!windows.canSound.value && !muted.value && <small> {t("click for sound")}</small>}
    </button>
  );
}

/** It beats only when the server does, so a frozen browser shows as well as a lost server. */
function Liveness() {
  const { status, heartbeats } = useDesk().connection;
  return (
    <span class="liveness" data-beat={heartbeats.value % 2}>
      {LIVENESS[status.value]}
    </span>
  );
}
