# yaml-language-server: $schema=schemas/config.json
# The US accounts come from the agencies. With an archive, add: --data archive --archive PATH
data: live
studies: [us_consolidation]
