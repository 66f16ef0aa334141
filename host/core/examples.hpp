// Counts the cases of one fault, and keeps the first few to name in a message.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/text.hpp"

namespace cavistat {

class Examples {
 public:
  /// `describe` gives the text of a case, and is called only while there is room for it.
  template <class Describe>
  void add(const Describe& describe, std::size_t cases = 1) {
    count_ += cases;
    if (named_.size() < most_named) named_.push_back(describe());
  }

  /// Adds "WHAT (12): first; second; third; ..." if there is any case.
  void report(std::string_view what, std::vector<std::string>& messages) const {
    if (count_ == 0) return;
    messages.push_back(std::string(what) + " (" + std::to_string(count_) + "): " + join(named_, "; ") +
                       (count_ > named_.size() ? "; ..." : ""));
  }

 private:
  static constexpr std::size_t most_named = 3;
  std::size_t count_ = 0;
  std::vector<std::string> named_;
};

}  // namespace cavistat
