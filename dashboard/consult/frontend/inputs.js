// From what a control holds to the number that is meant.

const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
// "1,200" is twelve hundred to some and a little over one to others.
const TWO_READINGS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const LARGEST = 1e15;

// The number in a box, with a decimal point or comma; or else what to type instead.
function readTyped(typed) {
  const text = typed.trim().replace("−", "-");
  if (TWO_READINGS.test(text)) return { remedy: `Type ${text.replace(",", "")} or ${Number(text.replace(",", "."))}.` };
  const number = Number(text.replace(",", "."));
  return NUMBER.test(text) && Math.abs(number) <= LARGEST ? { number } : { remedy: "Type one number." };
}

// A slider of times runs over the positions of its stops, each a time and its words.
function stopsOf(slider) {
  return (slider.stops ??= JSON.parse(slider.dataset.stops));
}

function sliderValue(slider, position) {
  return slider.dataset.stops ? stopsOf(slider)[position][0] : Number(position.toPrecision(12));
}

function valuesFromNearest(slider) {
  const [min, max, step, now] = [slider.min, slider.max, slider.step, slider.value].map(Number);
  const first = Math.round(min / step);
  return Array.from({ length: Math.round((max - min) / step) + 1 }, (_, steps) => (first + steps) * step)
    .sort((one, other) => Math.abs(one - now) - Math.abs(other - now))
    .map((position) => sliderValue(slider, position));
}
