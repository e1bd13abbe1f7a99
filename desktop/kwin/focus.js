// A KWin script: tells the service which window has the keyboard. The service defines SERVICE before it.

let watched = null;

function tell() {
    const window = workspace.activeWindow;
    const about = window
        ? [window.resourceClass, window.desktopFileName, window.fullScreen, window.output ? window.output.name : '']
        : ['', '', false, ''];
    callDBus(SERVICE, '/', 'org.lumad.Internal.KWin', 'Focus', ...about);
}

function signalsOf(window) {
    return window ? [window.fullScreenChanged, window.outputChanged, window.windowClassChanged] : [];
}

function follow(window) {
    try {
        signalsOf(watched).forEach(signal => signal.disconnect(tell));
    } catch (_gone) {
        // A window that has closed has taken its signals with it.
    }
    watched = window;
    signalsOf(window).forEach(signal => signal.connect(tell));
    tell();
}

workspace.windowActivated.connect(follow);
follow(workspace.activeWindow);
