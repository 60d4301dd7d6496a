// Where a lesson stands in the course: the menu, the line above its text, and the way on.

import { element, typeset, typesetHtml } from "../frame/dom.js"
import { progressIn } from "./progress.js"
/** @import { LessonView } from "../connection/messages.d.ts" */
/** @typedef {{title: string, lessons: LessonView[]}} Chapter */

/** Neighbours with the same chapter form one. @param {LessonView[]} lessons */
export function chaptersOf(lessons) {
  /** @type {Chapter[]} */
  const chapters = []
  for (const lesson of lessons) {
    const title = lesson.chapter || "More lessons"
    if (chapters.at(-1)?.title !== title) chapters.push({ title, lessons: [] })
    chapters.at(-1)?.lessons.push(lesson)
  }
  return chapters
}

/** @param {LessonView} lesson */
export function isDone({ name }) {
  return Boolean(progressIn(name).done)
}

/** @param {Chapter[]} chapters */
export function menuGroups(chapters) {
  return chapters.map((chapter, index) => {
    const options = chapter.lessons.map((lesson, place) => {
      const tick = isDone(lesson) ? "✓ " : ""
      return new Option(`${tick}${index + 1}.${place + 1} ${lesson.title}`, lesson.name)
    })
    return element("optgroup", { label: `${index + 1}. ${chapter.title}` }, ...options)
  })
}

/** @param {Chapter[]} chapters @param {LessonView} lesson */
function find(chapters, lesson) {
  const index = chapters.findIndex((chapter) => chapter.lessons.includes(lesson))
  return { index, chapter: chapters[index], place: chapters[index].lessons.indexOf(lesson) }
}

/** @param {Chapter[]} chapters @param {LessonView} lesson */
export function whereabouts(chapters, lesson) {
  const { chapter, place } = find(chapters, lesson)
  return `${chapter.title}: lesson ${place + 1} of ${chapter.lessons.length}`
}

/**
 * What stands under a lesson's text.
 * @param {Chapter[]} chapters
 * @param {LessonView} lesson
 * @param {(name: string) => void} open
 */
export function wayOn(chapters, lesson, open) {
  const { index, chapter, place } = find(chapters, lesson)
  const nextLesson = chapter.lessons.at(place + 1)
  const nextChapter = chapters.at(index + 1)
  /** @param {(Node | string)[]} text @param {LessonView} target */
  const button = (text, target) =>
    element("button", { className: "primary", onclick: () => open(target.name) }, ...text)

  const footer = element("div", { id: "way-on" })
  if (nextLesson) {
    footer.append(button(typesetHtml(`Next: ${nextLesson.title_html}`), nextLesson))
  } else if (nextChapter) {
    footer.append(
      element("p", {}, `This is the end of chapter ${index + 1} of ${chapters.length}.`),
      button(typeset(`Next chapter: ${nextChapter.title}`), nextChapter.lessons[0]),
    )
  } else {
    footer.append(element("p", {}, "This is the end of the course."))
  }
  return footer
}
