// The files that a command's flags name, and the checks that they get before any is written.
//
// A flag names an output if it is --output, --report, --checkpoint, a detail file, or ends in "-out". Any other names
// an input if it is positional, takes a run, or has FILE, FOLDER, RUN or READINGS in the name of its value.
#pragma once

#include "cavistat/commands/command.hpp"
#include "cavistat/io/output_guard.hpp"

namespace cavistat::commands {

/// Whether the flag's values may be paths that the command reads.
bool names_input(const Flag& flag);

/// Throws UsageError for a missing name or a wrong ending.
void check_output_names(const Command& command, const Arguments& arguments);

/// Before the work, so that a mistake costs no waiting. Throws UsageError if an output is an input or another output,
/// and Error if it cannot be written.
void check_files_before(const Command& command, const Arguments& arguments);

/// After the work, for the files that are still to be written: only the result knows which files a scene names.
void check_files_after(const Command& command, const Arguments& arguments, const Context& context, const Table& table);

}  // namespace cavistat::commands
