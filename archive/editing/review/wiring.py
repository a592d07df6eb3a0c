from archive import jobs
from archive.editing.review import refiling, running

jobs.handler(running.JOB)(running.run_job)
jobs.handler(refiling.JOB)(refiling.run_job)
