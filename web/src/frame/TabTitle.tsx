// A tab in the background still tells of trouble.
import { useEffect } from "preact/hooks";
import { needsAttention, standings } from "../machines/standing.ts";
import { useOtherCells } from "../plant/state.ts";
import { useShop } from "../state/hooks.ts";
import { useStore } from "../state/store.ts";
import { pageTitle } from "../ui/Layout.tsx";

export function TabTitle() {
  const shop = useShop();
  const others = useOtherCells().flatMap((cell) => cell.standings);
  const troubled = [...standings(shop.machines(), shop.alarms ?? []), ...others].filter(needsAttention).length;
  const news = shop.link === "lost" ? "No connection · " : troubled > 0 ? `(${troubled}) ` : "";
  const title = `${news}${useStore(pageTitle)} · cutwatch`;
  useEffect(() => {
    document.title = title;
    return () => (document.title = "cutwatch");
  }, [title]);
  return null;
}
