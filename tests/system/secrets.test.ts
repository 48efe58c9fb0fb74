// TLS and logins at a real broker, and secrets that must show nowhere.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { Broker } from "./harness/broker.ts";
import { Cell } from "./harness/cell.ts";
import { findProgram } from "./harness/child.ts";
import { startCutwatch } from "./harness/daemon.ts";
import { Listener, LOOPBACK } from "./harness/listener.ts";
import { systemTest, until } from "./harness/scope.ts";

/** Every secret here has this in it. */
const MARK = "hush";
const LOGIN = { user: "cutwatch", password: `${MARK}-broker` };
const PRESENCE = "cutwatch/_daemon/cell-a/status";

/** As Windows saves it. */
const saved = (text: string) => `\uFEFF${text.trim().replaceAll("\n", "\r\n")}\r\n`;

function makeCertificates(folder: string): void {
  const make = (name: string, subject: string, more = "") => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    const words = `req -x509 ${key} -out ${name}.crt -subj /CN=${subject} ${more}`.trim().split(" ");
    execFileSync(findProgram("openssl"), words, { cwd: folder, stdio: "pipe" });
  };
  make("ca", "plant");
  make("other", "other");
  make("broker", "broker", "-CA ca.crt -CAkey ca.key -addext subjectAltName=DNS:localhost");
  make("client", "cell-a", "-CA ca.crt -CAkey ca.key");
}

/** Refuses everything, and quotes what it was sent. */
class Parrot extends Listener {
  heard = "";

  protected readonly server = createServer((socket) => {
    socket.on("data", (bytes) => {
      this.heard += bytes.toString();
      const quote = bytes.toString().replace(/\s+/g, " ");
      const body = JSON.stringify({ error: quote, description: quote, errors: [quote] });
      const head = `HTTP/1.1 403 ${quote.slice(0, 50)}\r\n`;
      socket.write(quote.startsWith("hello") ? head : `${head}Content-Length: ${body.length}\r\n\r\n${body}`);
    });
  });
}

systemTest("a broker with TLS, a login and client certificates; each mistake is named", async (scope) => {
  const cell = await Cell.create(scope);
  const at = (name: string) => join(cell.folder, name);
  makeCertificates(cell.folder);
  const tls = [`cafile ${at("ca.crt")}`, `certfile ${at("broker.crt")}`, `keyfile ${at("broker.key")}`];
  const broker = await Broker.start(scope, LOGIN, [...tls, "require_certificate true"]);
  await mkdir(at("credentials"));
  await writeFile(at("credentials/password"), saved(LOGIN.password));
  await writeFile(at("credentials/key"), saved(await readFile(at("client.key"), "utf8")));
  await writeFile(at("wrong-password"), `${MARK}-wrong`);
  const right = {
    url: `mqtts://localhost:${broker.tlsPort}`,
    name: "cell-a",
    user: LOGIN.user,
    password_file: "$CREDENTIALS_DIRECTORY/password",
    ca_file: "ca.crt",
    cert_file: "client.crt",
    key_file: "${CREDENTIALS_DIRECTORY}/key",
  };

  const cases: [Record<string, string>, RegExp, NodeJS.ProcessEnv?][] = [
    [{}, /^ok +mqtt/m],
    [{ ca_file: "" }, /^ok +mqtt/m, { SSL_CERT_FILE: at("ca.crt") }],
    [{ ca_file: "" }, /not trusted; give the certificate of its authority/],
    [{ ca_file: "other.crt" }, /not signed by the authority in ca_file/],
    [{ url: `mqtts://${LOOPBACK}:${broker.tlsPort}` }, /made for another name/],
    [{ password_file: "wrong-password" }, /refuses the login/],
    [{ cert_file: "", key_file: "" }, /client certificate/],
    [{ cert_file: "other.crt", key_file: "other.key" }, /certificate in cert_file|another client certificate/],
    [{ key_file: "other.key" }, /:\d+: error: this is not the key of the certificate/],
    [{ url: `mqtts://${LOOPBACK}:${broker.port}` }, /for a port without TLS, write mqtt:/],
    [{ url: `mqtt://localhost:${broker.tlsPort}`, ca_file: "", cert_file: "", key_file: "" }, /write mqtts:/],
  ];
  await Promise.all(
    cases.map(async ([change, expected, env], index) => {
      const keys = Object.entries({ ...right, ...change }).filter(([, value]) => value !== "");
      const head = `[daemon]\nlisten = ${LOOPBACK}:0\ndata_dir = data\n[mqtt]\n`;
      await writeFile(at(`${index}.conf`), head + keys.map((pair) => pair.join(" = ")).join("\n"));
      const check = startCutwatch(scope, ["check", "-c", at(`${index}.conf`)], undefined, env);
      await check.finished();
      assert.match(check.stdout + check.stderr, expected);
      assert.ok(!(check.stdout + check.stderr).includes(MARK));
    }),
  );

  cell.addSection("mqtt", right);
  const subscriber = await broker.subscribe();
  const daemon = await cell.startDaemon();
  await subscriber.untilMessage<{ online: boolean }>(PRESENCE, ({ online }) => online);
  await until("the plant's own connection", () => /cutwatch\/_cell\/[^"]+\/report/.test(subscriber.text));
  await broker.goDown();
  await writeFile(at("broker.crt"), await readFile(at("other.crt")));
  await writeFile(at("broker.key"), await readFile(at("other.key")));
  await broker.comeUp();
  await until("health to tell", async () => (await daemon.health()).notifiers[0]?.error?.includes("certificate"));
  await daemon.child.printed(/mqtt: cannot deliver: .*the broker's certificate/);
});

systemTest("secrets from credentials reach their peers and nothing else, whatever fails", async (scope) => {
  const parrot = await new Parrot().start(scope);
  const broker = await Broker.start(scope, LOGIN);
  const subscriber = await broker.subscribe();
  const cell = await Cell.create(scope);
  const folder = await scope.folder();
  cell.env.CREDENTIALS_DIRECTORY = folder;
  let count = 0;
  const secret = async (value: string) => {
    await writeFile(join(folder, String(++count)), saved(value));
    return `$CREDENTIALS_DIRECTORY/${count}`;
  };
  const http = `http://${parrot.address}`;
  const [script, seen] = [join(cell.folder, "hold"), join(cell.folder, "seen")];
  await writeFile(script, `#!/bin/sh\n(env; cat /proc/$PPID/cmdline /proc/$PPID/environ | tr '\\0' ' ') >${seen}\n`, {
    mode: 0o755,
  });
  const login = `mqtt://${LOGIN.user}:${LOGIN.password}@`;
  cell.addSection("mqtt", { url_file: await secret(broker.url.replace("mqtt://", login)), name: "cell-a" });
  const pushes = {
    webhook: { url_file: await secret(`http://erp:${MARK}-login@${parrot.address}/${MARK}-path?key=${MARK}-query`) },
    ntfy: { url_file: await secret(`${http}/${MARK}-topic`), token_file: await secret(`tk_${MARK}ntfy`) },
    pushover: { url: http, token_file: await secret(`${MARK}app`), user_file: await secret(`${MARK}user`) },
    telegram: { url: http, token_file: await secret(`123456:${MARK}-bot`), chat_id_file: await secret("-1001") },
  };
  for (const [kind, keys] of Object.entries(pushes)) cell.addSection(`push ${kind}`, { kind, ...keys });
  cell.addSection("machine router", {
    source_file: await secret(`linuxcnc://:${MARK}-hello@${parrot.address}`),
    stop_file: await secret(`linuxcnc://:${MARK}-stop@${parrot.address}?enable=${MARK}-enable`),
  });
  cell.addSection("machine lathe", { source_file: await secret(`mtconnect://u:${MARK}-agent@${parrot.address}/L`) });
  const vmc = await cell.addMill("vmc1", { stop: `program://${script}` });

  const check = startCutwatch(scope, ["check", "-c", await cell.writeConfig()], undefined, cell.env);
  const daemon = await cell.startDaemon();
  await vmc.crash(daemon);
  const environment = await until("the program", async () => (await readFile(seen, "utf8").catch(() => "")) || null);
  vmc.holdAfterSteps(1);
  for (const name of Object.keys(pushes)) await daemon.untilTrouble("delivery_failed", name);
  for (const name of ["router", "lathe"]) await daemon.untilMachine(name, ({ source }) => source.message);
  await subscriber.untilMessage("cutwatch/_daemon/cell-a/notice");
  assert.equal(await check.finished(), 1);

  const paths = ["health", "machines", "alarms", "phones"].map((path) => `/api/v1/${path}`).concat("/metrics");
  const replies = await Promise.all(paths.map(async (path) => (await daemon.send("GET", path)).text()));
  await daemon.kill();
  await subscriber.untilMessage<{ online: boolean }>(PRESENCE, ({ online }) => !online);
  const shown = [...replies, daemon.child.stderr, check.stdout, check.stderr, subscriber.text, environment].join("\n");
  assert.deepEqual(shown.match(new RegExp(`.{0,80}${MARK}.*`, "g")), null);
  assert.doesNotMatch(environment, /^CREDENTIALS_DIRECTORY=/m);
  for (const sent of ["-path", "-query", "-topic", "ntfy", "app", "user", "-bot", "-hello", "-stop"])
    assert.ok(parrot.heard.includes(MARK + sent), `${sent} was sent`);
});
