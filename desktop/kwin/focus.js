// A KWin script: tells the service which window has the keyboard, and on which output. With no window, that is the
// pointer's output. The service defines SERVICE before it.

let watched = null;

function tell() {
    const window = workspace.activeWindow;
    const about = window ? [window.resourceClass, window.desktopFileName, window.fullScreen] : ['', '', false];
    const output = window ? window.output : workspace.screenAt(workspace.cursorPos);
    callDBus(SERVICE, '/', 'org.lumad.Internal.KWin', 'Focus', ...about, output ? output.name : '');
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
