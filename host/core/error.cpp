#include "cavistat/core/error.hpp"

namespace cavistat {

InputError::InputError(const std::string& file, std::size_t line, const std::string& cause)
    : Error(file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause) {}

}  // namespace cavistat
