// The exceptions that cavistat throws. Their messages are written for the user.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace cavistat {

/// Unusable input or a failure: exit status 1.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault in a file. The message reads "file:line: cause", or "file: cause" where `line` is 0.
class InputError : public Error {
 public:
  InputError(const std::string& file, std::size_t line, const std::string& cause);
  InputError(const std::string& file, const std::string& cause) : InputError(file, 0, cause) {}
};

/// A setting that is wrong or missing whatever the input: exit status 2.
class UsageError : public Error {
 public:
  using Error::Error;
};

}  // namespace cavistat
