from archive import jobs
from archive.editing.review import running

jobs.handler(running.JOB)(running.run_job)
