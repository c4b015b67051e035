import "@fontsource-variable/inter/wght.css";
import "./theme.css";
import "./shell/controls.css";
import "./shell/page.css";
import { render } from "preact";
import { App } from "./shell/App";
import { allowSoundOnFirstTouch } from "./sound/tones";
import { followAddress } from "./state/address";
import { followOtherWindows } from "./state/session";

followAddress();
followOtherWindows();
allowSoundOnFirstTouch();
render(<App />, document.getElementById("console") ?? document.body);
