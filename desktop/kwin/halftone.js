// A KWin effect that draws every window through the shader which `lumactl shader` has written beside it.
//
// A script can use a shader only in an animation, and that shows a snapshot of the window. So each change needs
// new snapshots. An effect that took part in the last frame would see its own empty one, and take black.
// So there are two copies of this effect, which take turns. `lumactl` defines FIRST for each.

const TURN_ROLE = 0x6c756d61; // a window's data by which one copy hands over to the other

const shader = effect.addFragmentShader(Effect.MapTexture, 'halftone.frag');
// KWin 6.3 takes a shader that has not compiled, and draws every window white. Such a one has no uniforms,
// so this throws, and KWin then refuses the effect.
effect.setUniform(shader, 'modulation', [1, 1, 1, 1]);
let animations = null; // while it is this copy's turn
let drawn = false;
let changed = false;

// An animation would show a window that is out of sight.
function isInSight(window) {
    return !(window.minimized || window.deleted || window.hiddenByShowDesktop) &&
        window.onCurrentDesktop && window.onCurrentActivity && window.visible;
}

function takeTurn() {
    const windows = effects.stackingOrder.filter(isInSight);
    changed = false;
    drawn = windows.length === 0;
    if (!drawn) // This one ends with the next frame.
        complete(animate({window: windows[0], duration: 1, keepAlive: false, type: Effect.Generic, from: 0, to: 1}));
    const step = {type: Effect.Shader, fragmentShader: shader, from: 0, to: 1};
    animations = windows.map(window => set({window, duration: 1, keepAlive: false, animations: [step]}));
}

function handOver() {
    const [window] = effects.stackingOrder;
    if (animations && drawn && changed && window) {
        animations.forEach(animation => cancel(animation));
        animations = null;
        window.setData(TURN_ROLE, FIRST);
    }
}

// Signals come before a window's new picture, or in the middle of a frame. A promise waits for KWin's next turn.
function onChange() {
    changed = true;
    Promise.resolve().then(handOver);
}

function watch(window) {
    const {windowDamaged, windowExpandedGeometryChanged, minimizedChanged, windowDesktopsChanged} = window;
    [windowDamaged, windowExpandedGeometryChanged, minimizedChanged, windowDesktopsChanged].forEach(
        signal => signal.connect(onChange));
    onChange();
}

effect.animationEnded.connect(() => {
    drawn = true;
    Promise.resolve().then(handOver);
});
effects.windowDataChanged.connect((window, role) => {
    if (role === TURN_ROLE && window.data(role) !== FIRST)
        takeTurn();
});
effects.windowClosed.connect(() => {
    drawn = true; // It may have been the window whose animation was to tell.
    onChange();
});
[effects.desktopChanged, effects.currentActivityChanged, effects.showingDesktopChanged].forEach(
    signal => signal.connect(onChange));
effects.windowAdded.connect(watch);
effects.stackingOrder.forEach(watch);
if (FIRST)
    takeTurn();
