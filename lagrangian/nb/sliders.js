// Replaces the still picture in root by frames and their sliders. The controls
// are those of sliders.go, and packed is the animation of frames.go.
async function (root, controls, packed) {
  const millisecondsPerFrame = 450;
  const buttonStyle = "width:4.2em;height:24px;cursor:pointer;color:inherit;background:none;border:1px solid #999;border-radius:4px";
  const bytes = Uint8Array.from(atob(packed), c => c.charCodeAt(0));
  const animation = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const still = root.querySelector("img");
  if (!still) return;

  const make = (parent, tag, style, properties) =>
    Object.assign(parent.appendChild(document.createElement(tag)), {style}, properties);
  const width = `width:${still.getAttribute("width")}px;max-width:100%;`;
  root.replaceChildren();
  const picture = make(root, "div", width + "background:white", {role: "img", ariaLabel: still.alt});
  const panel = make(root, "div", "display:grid;grid-template-columns:auto auto 260px minmax(0,1fr);" +
    "gap:4px 10px;align-items:start;line-height:24px;margin:6px 0;max-width:60em");

  function element(mark) {
    const [tag, ...pieces] = animation.Marks.Items[mark];
    let d = "";
    for (let i = 0; i < pieces.length; i += 3) d += `M${pieces[i + 1]} ${pieces[i + 2]}${animation.Shapes.Items[pieces[i]]}`;
    return `${animation.Tags.Items[tag]} d="${d}"/>`;
  }

  function show() {
    let index = 0;
    for (const {Names, input, readout} of controls) {
      index = index * Names.length + input.valueAsNumber;
      readout.textContent = input.ariaValueText = Names[input.valueAsNumber];
    }
    const frame = animation.Frames[index];
    picture.innerHTML = `<svg aria-hidden="true" viewBox="0 0 ${animation.Width} ${animation.Height}" style="display:block;width:100%">` +
      `<g transform="matrix(1 0 0 -1 0 ${animation.Height})" stroke-linejoin="round">${frame.map(element).join("")}</g></svg>`;
  }

  let timer, playing;
  function play(control) { // or pause, given none
    clearInterval(timer);
    playing = control;
    for (const c of controls) {
      c.button.textContent = c === playing ? "Pause" : "Play";
      c.button.ariaLabel = `${c.button.textContent} ${c.Text}`;
    }
    if (!control) return;
    const {input} = control, atEnd = () => input.value === input.max;
    const advance = () => {
      input.value = atEnd() || !control.moved ? 0 : input.valueAsNumber + 1;
      control.moved = true;
      show();
      if (atEnd() || !root.isConnected) play();
    };
    timer = setInterval(advance, millisecondsPerFrame);
    advance();
  }

  for (const c of controls) {
    c.button = make(panel, "button", buttonStyle, {type: "button", onclick: () => play(c === playing ? undefined : c)});
    const label = make(panel, "span", "text-align:right", {innerHTML: c.HTML});
    for (const script of label.querySelectorAll("sub, sup")) script.style.lineHeight = 0;
    c.input = make(panel, "input", "margin:0;height:24px;accent-color:#0072b2",
      {type: "range", min: 0, max: c.Names.length - 1, value: c.Start, ariaLabel: c.Text});
    c.button.dataset.lmSuppressShortcuts = c.input.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the keys
    c.input.oninput = () => {
      c.moved = true;
      if (c === playing) play();
      show();
    };
    c.readout = make(panel, "output", "font-variant-numeric:tabular-nums");
  }
  play();
  show();
}
