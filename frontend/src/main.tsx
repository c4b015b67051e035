import "@fontsource-variable/inter/wght.css";
import "./app/theme.css";
import "./controls/controls.css";
import "./controls/page.css";
import { render } from "preact";
import { App } from "./app/App";
import { allowSoundOnFirstTouch } from "./features/alarms/tones";
import { followAddress } from "./state/router";
import { followOtherWindows } from "./state/session";

followAddress();
followOtherWindows();
allowSoundOnFirstTouch();
render(<App />, document.getElementById("console") ?? document.body);
