// The Learn tab: one lesson at a time, beside the live plots.

function createLessons(page, connection) {
  const [menu, previous, next] = ["#lessons", "#previous-lesson", "#next-lesson"].map((id) => page.querySelector(id))
  let lessons = []
  let shown = null

  function open(index) {
    connection.send("experiment", lessons[index].name, 0)
  }

  menu.onchange = () => open(menu.selectedIndex)
  previous.onclick = () => open(menu.selectedIndex - 1)
  next.onclick = () => open(menu.selectedIndex + 1)

  return (reply, setup) => {
    lessons = reply.lessons ?? lessons
    const index = Math.max(0, lessons.findIndex((lesson) => lesson.name === setup.page.lesson))
    const lesson = lessons[index]
    if (lesson && lesson !== shown) showLesson(lesson, index)
    page.querySelectorAll("#experiments button").forEach((button, number) => (button.ariaPressed = number === setup.experiment))
  }

  function showLesson(lesson, index) {
    shown = lesson
    fillSelect(menu, lessons.map(({name, title}, number) => [name, `${number + 1}. ${title}`]), lesson.name)
    previous.disabled = index === 0
    next.disabled = index === lessons.length - 1
    setText(page.querySelector("#question"), lesson.question)
    const buttons = lesson.experiments.map((label, number) =>
      element("button", {onclick: () => connection.send("experiment", lesson.name, number)}, ...typeset(label)),
    )
    page.querySelector("#experiments").replaceChildren(...buttons)
    page.querySelector("#prose").innerHTML = lesson.html  // The server rendered and cleaned it.
    page.querySelector("#lesson-text").scrollTop = 0
  }
}
