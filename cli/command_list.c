#include "command.h"

const struct command *const commands[] = {
    &run_command,      &check_command,  &import_command, &new_command,   &parts_command,
    &encode_command,   &decode_command, &eye_command,    &sweep_command, &merge_command,
    &coverage_command, &serve_command,  &exec_command,   &hdl_command,   NULL,
};
