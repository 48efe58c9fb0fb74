# Packs what `cmake --install` puts in place, with systemd/debian/, into a Debian package. It needs no root.
# shellcheck shell=bash

# write_changelog VERSION. dpkg-gencontrol takes the package's version from it.
write_changelog() {
    printf 'cutwatch (%s) stable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' "$1" "$1" \
        "$(sed -n 's/^Maintainer: //p' debian/control)" "$(date --utc --rfc-email --date "@$SOURCE_DATE_EPOCH")"
}

# follow_debian_ways ROOT
follow_debian_ways() {
    strip --remove-section=.comment --remove-section=.note "$1/usr/bin/cutwatch"
    gzip -9n "$1/usr/share/man/man1/cutwatch.1"
    gzip -9n <debian/changelog >"$1/usr/share/doc/cutwatch/changelog.gz"
    mv "$1"/usr/share/zsh/{site-functions,vendor-completions}
    install -D -m 0644 debian/needrestart.conf "$1/etc/needrestart/conf.d/cutwatch.conf"
    install -D -m 0644 debian/lintian-overrides "$1/usr/share/lintian/overrides/cutwatch"
}

# write_control_files ROOT
write_control_files() {
    install -D -m 0755 -t "$1/DEBIAN" debian/{postinst,prerm,postrm}
    (cd "$1" && find etc -type f -printf '/%p\n' | sort >DEBIAN/conffiles)
    (cd "$1" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
    dpkg-shlibdeps --warnings=1 "$1/usr/bin/cutwatch"
    dpkg-gencontrol -P"$1"
}

# make_deb BUILD_FOLDER OUTPUT_FOLDER
make_deb() (
    local output work version root=debian/cutwatch
    umask 022
    output=$(realpath "$2")
    version=$("$1/cutwatch" --version)
    work=$(mktemp --directory)
    trap 'rm -rf "$work"' EXIT
    # With the commit's time on every file, the same binary gives the same package.
    SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
    export SOURCE_DATE_EPOCH

    cp -r systemd/debian "$work"
    DESTDIR=$work/$root cmake --install "$1" --prefix /usr >/dev/null
    cd "$work" || exit
    write_changelog "${version#cutwatch }" >debian/changelog
    follow_debian_ways $root
    write_control_files $root
    dpkg-deb --root-owner-group --build $root "$output" >/dev/null
)
