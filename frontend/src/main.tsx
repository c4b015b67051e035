/** The entry point, which renders the console into the page. */

import "@fontsource-variable/inter/wght.css";
import "./app/theme.css";
import "./controls/controls.css";
import "./controls/page.css";
import { render } from "preact";
import { App } from "./app/App";
import { ignoreSecondClicks } from "./controls/second-click";
import { allowSoundOnFirstTouch } from "./features/alarms/tones";
import { startRouter } from "./state/router";
import { noteDeadLink, syncSessionAcrossWindows } from "./state/session";

noteDeadLink();
startRouter();
syncSessionAcrossWindows();
allowSoundOnFirstTouch();
ignoreSecondClicks();
render(<App />, document.getElementById("console") ?? document.body);
