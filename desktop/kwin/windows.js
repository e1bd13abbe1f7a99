// A KWin script: tells the service of each window's application, state and outputs, from the bottom up. It tells no
// title. The service defines SERVICE before it.

const LEAST_SHARE = 0.2; // see desktop/windows.py
const OF_WINDOW = ['fullScreenChanged', 'frameGeometryChanged', 'minimizedChanged', 'desktopsChanged',
    'activitiesChanged', 'windowClassChanged', 'stackingOrderChanged'];
const OF_WORKSPACE = ['windowRemoved', 'windowActivated', 'currentDesktopChanged', 'currentActivityChanged',
    'screensChanged'];

let told = null;

function overlap(a, b) {
    const along = (start, size) => Math.min(a[start] + a[size], b[start] + b[size]) - Math.max(a[start], b[start]);
    return Math.max(along('x', 'width'), 0) * Math.max(along('y', 'height'), 0);
}

function isShown(window) {
    const desktop = workspace.currentDesktopForScreen // where each output has desktops of its own
        ? workspace.currentDesktopForScreen(window.output) : workspace.currentDesktop;
    const isOn = (list, current) => list.length === 0 || Array.from(list).includes(current);
    return !window.minimized && !window.hidden &&
        isOn(window.desktops, desktop) && isOn(window.activities, workspace.currentActivity);
}

function outputsOf(window) {
    const outputs = Array.from(workspace.screens);
    const sizes = outputs.map(output => overlap(output.geometry, window.frameGeometry));
    const least = Math.min(LEAST_SHARE * sizes.reduce((a, b) => a + b, 0), Math.max(...sizes));
    return outputs.filter((_, index) => sizes[index] > 0 && sizes[index] >= least).map(output => output.name);
}

function describe(window) {
    const room = workspace.clientArea(KWin.MaximizeArea, window);
    const maximised = overlap(room, window.frameGeometry) >= 0.99 * room.width * room.height;
    const names = [window.resourceClass, window.desktopFileName];
    return [names, isShown(window) ? outputsOf(window) : [], window.active, window.fullScreen, maximised];
}

function tell() {
    const windows = Array.from(workspace.stackingOrder).filter(each => !each.deleted && (each.normalWindow || each.dialog));
    const text = JSON.stringify(windows.map(describe));
    if (text !== told)
        callDBus(SERVICE, '/', 'org.lumad.Internal.KWin', 'Windows', text);
    told = text;
}

function follow(window) {
    OF_WINDOW.forEach(signal => window[signal].connect(tell));
}

OF_WORKSPACE.forEach(signal => workspace[signal].connect(tell));
workspace.windowAdded.connect(window => {
    follow(window);
    tell();
});
Array.from(workspace.stackingOrder).forEach(follow);
tell();
