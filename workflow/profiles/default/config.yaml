# A study that fails does not stop the others.
keep-going: true
# A job that was killed is run again.
rerun-incomplete: true
# Files are compared by content up to this size, so touching one reruns nothing.
max-checksum-file-size: 1GB
scheduler: greedy
