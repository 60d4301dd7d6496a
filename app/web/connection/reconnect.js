// Coming back after a phone has slept or the server has restarted. The URL holds the settings.

const POLL_MS = 2000

/** A static file, since asking for the page would open a session. */
async function serverAnswers() {
  try {
    const signal = AbortSignal.timeout(2 * POLL_MS)
    const answer = await fetch("static/js/bokeh.min.js", {
      method: "HEAD",
      cache: "no-store",
      signal,
    })
    return answer.ok
  } catch {
    return false
  }
}

/**
 * Reloads once the server answers, unless the connection mends itself first, as a busy one does.
 * @param {() => void} beforeReload
 * @returns {(lost: boolean) => void}
 */
export function createReconnection(beforeReload) {
  let isLost = false
  let isPolling = false

  async function poll() {
    isPolling = true
    while (isLost) {
      const isBack = !document.hidden && await serverAnswers()
      await new Promise((resolve) => setTimeout(resolve, POLL_MS))
      if (isBack && isLost) {
        beforeReload()
        return location.reload()
      }
    }
    isPolling = false
  }

  return (lost) => {
    isLost = lost
    if (lost && !isPolling) poll()
  }
}
