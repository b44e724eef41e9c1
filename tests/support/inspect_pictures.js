// Replaces the page by a list of what is wrong with its pictures.
const faults = [];
const pictures = [...document.querySelectorAll("svg")];
for (const picture of pictures) {
  const frame = picture.getBoundingClientRect();
  const say = (what) => faults.push(`${picture.querySelector("title").textContent}: ${what}`);
  const labels = [...picture.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  if (labels.length === 0 || picture.querySelectorAll("path, rect, circle").length < 2) say("empty");
  if (/nan|inf/i.test([...picture.querySelectorAll("path")].map((path) => path.getAttribute("d")).join())) say("no place");
  labels.forEach(([text, box], index) => {
    if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) say(`${text} is clipped`);
    if (box.height < 8) say(`${text} is too small`);
    for (const [otherText, other] of labels.slice(0, index)) {
      const width = Math.min(box.right, other.right) - Math.max(box.left, other.left);
      const height = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
      if (width > 1 && height > 1) say(`${text} overlaps ${otherText}`);
    }
  });
}
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page is wider than the window");
document.documentElement.textContent = `pictures: ${pictures.length}; faults: ${faults.join(" | ")}`;
