// Only what the server cannot do: keep keys from the browser, and tell where the pointer is.
(() => {
  const isField = (element) => element.matches?.("input, textarea, select");

  function command(event) {
    const key = event.key.toLowerCase();
    if (event.ctrlKey || event.metaKey) {
      if (key === "z") return event.shiftKey ? "redo" : "undo";
      return { y: "redo", s: "save" }[key];
    }
    if (key === "arrowup") return event.shiftKey ? "move up" : "pick above";
    if (key === "arrowdown") return event.shiftKey ? "move down" : "pick below";
    if (key === "enter" && !event.target.closest("button")) return "find next";
    return key === "p" && !event.altKey ? "pin" : undefined;
  }

  document.addEventListener("keydown", (event) => {
    const name = command(event);
    if (name === "save") event.preventDefault();
    if (document.querySelector(".q-dialog, .q-menu")) return;
    if (name === "save") {
      document.activeElement.blur(); // so that what was typed counts
    } else if (isField(event.target) && !event.target.readOnly) {
      // A field that kept the focus would swallow the next keys.
      if (event.key === "Enter" || event.key === "Escape") setTimeout(() => event.target.blur());
      return;
    }
    if (!name) return;
    // Or the grid would move its own focus, and the browser undo the text of the last field.
    event.preventDefault();
    event.stopPropagation();
    // The grid reports a click or a drop by a timer, and a quick key must not overtake that.
    setTimeout(() => emitEvent("command", name));
  }, true);

  document.addEventListener("pointerdown", (event) => {
    if (event.target.closest(".line")) document.activeElement.blur();
  }, true);

  function isOverRows(drag) {
    const { clientX, clientY } = drag.event;
    const box = document.querySelector(".line").getBoundingClientRect();
    const top = document.querySelector(".line .ag-header").getBoundingClientRect().bottom;
    const isInside = clientX >= box.left && clientX <= box.right && clientY >= top && clientY <= box.bottom;
    return isInside && drag.overIndex >= 0;
  }

  function clearLanding() {
    for (const row of document.querySelectorAll("[data-landing]")) delete row.dataset.landing;
  }

  window.board = {
    clearLanding,
    keepChosenInSight(grid) {
      const isNear = (row) => row.rowIndex >= grid.getFirstDisplayedRowIndex() && row.rowIndex <= grid.getLastDisplayedRowIndex() + 4;
      for (const row of grid.getSelectedNodes().filter(isNear)) grid.ensureNodeVisible(row);
    },
    flash(place) {
      const light = () => document.querySelectorAll(`.line .ag-row[row-index="${place}"] .ag-cell`).forEach(
        (cell) => cell.animate({ backgroundColor: ["#ffe08a", "transparent"] }, 1800));
      setTimeout(light, 100); // the grid draws the row first
    },
    showLanding(drag) {
      clearLanding();
      if (!isOverRows(drag) || drag.overIndex === drag.node.rowIndex) return;
      for (const row of document.querySelectorAll(`.line .ag-row[row-index="${drag.overIndex}"]`)) {
        row.dataset.landing = drag.overIndex > drag.node.rowIndex ? "below" : "above";
      }
    },
    drop(drag) {
      clearLanding();
      if (isOverRows(drag)) emitEvent("drop", [drag.node.data.car, drag.overIndex]);
    },
  };
})();
