# build.py fills this in, and stage.py has laid the files out in tree/.
Name: lumad
Version: @VERSION@
Release: 1
Summary: @SUMMARY@
# rpm demands this field. It grants nothing, as lumad's owner has not chosen a licence.
License: LicenseRef-Not-Chosen
BuildArch: noarch
AutoReqProv: no
Requires: @NEEDS@
Requires: coreutils, findutils, grep, sed, /usr/bin/python3
Recommends: dbus, kmod, systemd-udev, gstreamer1, gstreamer1-plugins-base, pipewire-gstreamer, pipewire-utils, util-linux
Recommends: python3-pyside6, qt6-qtsvg, qt6-qttranslations, qt6-qtwayland
Suggests: argyllcms, ffmpeg-free

# Fedora would compile the code for the builder's Python, and rewrite the first lines by which steps.sh knows a process.
%global __spec_install_post %{nil}
%global _binary_payload w6.xzdio

%description
@DESCRIPTION@

%install
mkdir -p %{buildroot}
cp -a %{_sourcedir}/tree/. %{buildroot}
mkdir %{buildroot}/usr/lib/systemd/user/graphical-session.target.wants
ln -s ../lumad.service %{buildroot}/usr/lib/systemd/user/graphical-session.target.wants/

%files
%config(noreplace) /etc/xdg/autostart/*
/usr/bin/*
/usr/lib/modules-load.d/*
/usr/lib/systemd/user/*
/usr/lib/udev/rules.d/*
/usr/libexec/lumad
/usr/share/applications/*
/usr/share/bash-completion/completions/*
/usr/share/dbus-1/services/*
/usr/share/doc/lumad
/usr/share/fish/vendor_completions.d/*
/usr/share/gnome-shell/extensions/*
/usr/share/icons/hicolor/scalable/apps/*
/usr/share/lumad
/usr/share/man/man1/*
/usr/share/metainfo/*
/usr/share/zsh/site-functions/*

%posttrans
@STEPS@
renew_bytecode
after_install

%triggerpostun -- python3
@STEPS@
[ "$2" = 0 ] || renew_bytecode

%preun
@STEPS@
if [ "$1" = 0 ]; then
    before_removal
    forget_bytecode
fi

%postun
@STEPS@
[ "$1" != 0 ] || after_removal
