// Tells builds apart that carry the same version number.
#pragma once

#include <string_view>

namespace cavistat {

/// Changes with any source file that has a say in a result. The program, the library and the Python package of one
/// source tree have the same.
std::string_view source_digest();

}  // namespace cavistat
