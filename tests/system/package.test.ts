// What `cmake --install` and the Debian package hold. scripts/try-install runs the package under a real systemd.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Scope, systemTest } from "./harness/scope.ts";

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe" });
}

/** What bash offers after these words. */
function complete(script: string, ...words: string[]): string[] {
  const ask = 'source "$0"; COMP_WORDS=(cutwatch "$@") COMP_CWORD=$#; _cutwatch; printf "%s\\n" "${COMPREPLY[@]}"';
  return run("bash", "-c", ask, script, ...words)
    .trim()
    .split("\n");
}

/** Each command of the overview, with every option that its own help names anywhere. */
function commandsOf(program: string): [string, string[]][] {
  return [...run(program, "--help").matchAll(/^ {2}([a-z-]+) /gm)].map(([, name = ""]) => {
    const lines = run(program, name, "--help").match(/^(Usage: .*| {2}-\S+( --\S+)?)/gm) ?? [];
    return [name, lines.join(" ").match(/(?<![\w-])--?[a-z][a-z-]*/g) ?? []];
  });
}

systemTest("cmake --install follows its prefix, describes every command, and keeps a configuration", async (scope) => {
  const stage = await scope.folder();
  const install = () => run("env", `DESTDIR=${stage}`, "cmake", "--install", "build", "--prefix", "/opt/shop tools");
  const installed = (path: string) => join(stage, "opt/shop tools", path);
  install();

  assert.deepEqual(readdirSync(stage), ["opt"]);
  const unit = readFileSync(installed("lib/systemd/system/cutwatch.service"), "utf8").split("\n");
  assert.ok(
    unit.includes('ExecStart="/opt/shop tools/bin/cutwatch" run -c "/opt/shop tools/etc/cutwatch/cutwatch.conf"'),
  );

  const manual = readFileSync(installed("share/man/man1/cutwatch.1"), "utf8").replaceAll("\\-", "-");
  const completion = installed("share/bash-completion/completions/cutwatch");
  const commands = commandsOf(installed("bin/cutwatch"));
  assert.ok(commands.some(([name, options]) => name === "sim" && options.includes("--grid")));
  for (const [name, options] of commands) {
    const section = manual.split(/^\.S[SH] /m).find((text) => text.startsWith(`\\&${name}\n`)) ?? "";
    const offered = complete(completion, name, "-");
    assert.ok(section && complete(completion, name.slice(0, 2)).includes(name), name);
    for (const option of options) assert.ok(section.includes(option) && offered.includes(option), `${name} ${option}`);
  }
  assert.deepEqual(complete(completion, "user", "r").sort(), ["remove", "role"]);
  assert.deepEqual(complete(completion, "path", "--machine", "l"), ["lathe"]);
  assert.deepEqual(complete(completion, "sim", "config/examples/slo"), ["config/examples/slot.nc"]);

  writeFileSync(installed("etc/cutwatch/cutwatch.conf"), "; the shop's own\n");
  install();
  assert.equal(readFileSync(installed("etc/cutwatch/cutwatch.conf"), "utf8"), "; the shop's own\n");
});

const skip = !existsSync("/usr/bin/dpkg-shlibdeps") && "this is not Debian";

test("the package has a working program, a private configuration, and the bundled notices", { skip }, () =>
  Scope.run(async (scope) => {
    const folder = await scope.folder();
    const pack = 'source scripts/lib/deb.sh; DPKG_DEB_COMPRESSOR_TYPE=none make_deb build "$0"';
    run("bash", "-euo", "pipefail", "-c", pack, folder);
    const deb = join(folder, readdirSync(folder)[0] ?? "");
    const packed = (path: string) => join(folder, "root", path);
    run("dpkg-deb", "--raw-extract", deb, packed(""));

    const depends = run("dpkg-deb", "--field", deb, "Depends");
    for (const library of ["libmodbus", "libsqlite3", "libsystemd"]) assert.ok(depends.includes(library), depends);
    assert.match(readFileSync(packed("DEBIAN/conffiles"), "utf8"), /^\/etc\/cutwatch\/cutwatch\.conf$/m);
    assert.match(run("dpkg-deb", "--contents", deb), /^-rw-r----- root\/root .*\/etc\/cutwatch\/cutwatch\.conf$/m);
    assert.match(
      readFileSync(packed("usr/lib/systemd/system/cutwatch.service"), "utf8"),
      /^ExecStart=\/usr\/bin\/cutwatch run/m,
    );
    const notices = readFileSync(packed("usr/share/doc/cutwatch/copyright"), "utf8");
    for (const words of ["preact", "uplot", "three.js authors", "SIL OPEN FONT LICENSE"])
      assert.ok(notices.includes(words), words);

    const program = packed("usr/bin/cutwatch");
    const headers = run("readelf", "--dynamic", "--sections", program);
    assert.ok(/Flags: NOW PIE/.test(headers) && !headers.includes(".symtab"), headers);
    assert.match(run(program, "check", "--offline", "-c", packed("etc/cutwatch/cutwatch.conf")), /is valid/);
  }),
);
