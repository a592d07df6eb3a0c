// Follows a background job, and loads its result when it ends.
const panel = document.querySelector("[data-job]");

function show(job) {
  const status = panel.querySelector("[data-job-status]");
  if (status.textContent !== job.status) status.textContent = job.status;
  if (!job.total && !job.finished) return;
  const total = job.total || 1;
  Object.assign(panel.querySelector("progress"), { max: total, value: job.finished ? total : job.done });
  panel.querySelector("[data-job-count]").textContent = job.finished
    ? ""
    : `${job.done.toLocaleString()} / ${job.total.toLocaleString()}`;
}

async function poll() {
  try {
    const job = await (await fetch(`${panel.dataset.job}?poll`)).json();
    show(job);
    if (job.finished) return window.location.replace(panel.dataset.job);
  } catch {
    // The server may be restarting. The job resumes, so keep asking.
  }
  setTimeout(poll, 1000);
}

if (panel) setTimeout(poll, 500);
