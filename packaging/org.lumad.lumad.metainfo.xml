<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>org.lumad.lumad</id>
  <!-- A distribution's catalogue also demands metadata_license, which is the owner's to choose. -->
  <name>lumad</name>
  <summary>Hold every display at the light you want</summary>
  <developer id="org.lumad">
    <name>lumad project</name>
  </developer>
  <description>
    <p>
      With lumad you ask for the light itself, in cd/m², and each laptop panel and external monitor gives it. lumad also
      adapts the light to the picture, keeps a calibration true at any brightness, and spares OLED panels.
    </p>
    <p>It is a user service, and starts at login. A window, a tray and the command lumactl drive it.</p>
  </description>
  <launchable type="desktop-id">lumad-window.desktop</launchable>
  <icon type="stock">lumad</icon>
  <categories>
    <category>Settings</category>
    <category>HardwareSettings</category>
  </categories>
  <provides>
    <binary>lumad</binary>
    <binary>lumactl</binary>
    <dbus type="user">org.lumad.Daemon1</dbus>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="@VERSION@" date="@DATE@"/>
  </releases>
</component>
