# yaml-language-server: $schema=schemas/config.json
# Read nothing but this folder and the study's own files, and build only that study.
data: archive
archive: .
studies: [debt]
