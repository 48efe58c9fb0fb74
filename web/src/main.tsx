// The shared styles come first, so that a feature's own can build on them.
import "./ui/theme.css";
import "./ui/page.css";
import "./ui/controls.css";
import "./frame/frame.css";
import "./machines/tiles.css";
import "./machines/machines.css";
import "./demo/demo.css";
import "uplot/dist/uPlot.min.css";
import "./chart/chart.css";
import "./alarms/alarms.css";
import "./plant/plant.css";
import { render } from "preact";
import { App } from "./App.tsx";
import { refreshSession } from "./state/session.ts";

void refreshSession().then(() => render(<App />, document.body));
