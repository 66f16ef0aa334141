#include "cavistat/cli/config_file.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "cavistat/core/text.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::cli {

using commands::Arguments;
using commands::Command;
using commands::Flag;

namespace {

std::string key_of(std::string_view name) {
  std::string key = lower_case(name.starts_with("--") ? name.substr(2) : name);
  std::ranges::replace(key, '_', '-');
  return key;
}

std::vector<std::string> keys_of(const Command& command) {
  std::vector<std::string> keys;
  for (const Flag& flag : command.flags + commands::common_flags()) keys.push_back(key_of(flag.name));
  return keys;
}

class ConfigReader {
 public:
  ConfigReader(std::string path, const Command& command, Arguments& arguments)
      : path_(std::move(path)), flags_(command.flags + commands::common_flags()), arguments_(arguments) {}

  /// `known` is what a key may be; one that this command lacks is for another.
  void apply(const toml::table& table, const std::vector<std::string>& known) {
    for (const auto& [name, node] : table) {
      const std::string key = key_of(name.str());
      if (std::ranges::find(known, key) == known.end()) {
        reject(node, fmt::format("unknown key '{}'{}", name.str(), did_you_mean(key, known)));
      }
      const auto flag = std::ranges::find(flags_, key, [](const Flag& each) { return key_of(each.name); });
      if (!node.is_table() && flag != flags_.end()) apply(*flag, node);
    }
  }

 private:
  void apply(const Flag& flag, const toml::node& node) {
    if (arguments_.has(flag.name) || std::ranges::find(switched_off_, flag.name) != switched_off_.end()) return;
    if (flag.kind == Flag::Kind::toggle) {
      if (!node.is_boolean()) reject(node, key_of(flag.name) + " must be true or false");
      if (node.as_boolean()->get()) {
        arguments_.set(flag.name, {}, origin(node));
      } else {
        switched_off_.push_back(flag.name);
      }
      return;
    }
    std::vector<std::string> values;
    if (const toml::array* array = node.as_array()) {
      for (const toml::node& element : *array) values.push_back(text_of(element));
    } else {
      values.push_back(text_of(node));
    }
    arguments_.set(flag.name, std::move(values), origin(node));
  }

  [[nodiscard]] std::string text_of(const toml::node& node) const {
    if (node.is_string()) return node.as_string()->get();
    if (node.is_integer()) return std::to_string(node.as_integer()->get());
    if (node.is_floating_point()) return fmt::format("{}", node.as_floating_point()->get());
    reject(node, "a value must be a number, a quoted text or a list of them");
  }

  [[nodiscard]] std::string origin(const toml::node& node) const {
    return fmt::format("{}:{}", path_, node.source().begin.line);
  }

  [[noreturn]] void reject(const toml::node& node, const std::string& cause) const {
    throw UsageError(origin(node) + ": " + cause);
  }

  std::string path_;
  std::vector<Flag> flags_;
  Arguments& arguments_;
  std::vector<std::string> switched_off_;
};

}  // namespace

void apply_config_file(const Command& command, const std::vector<Command>& commands, Arguments& arguments) {
  const std::optional<std::string> path = arguments.text("--config");
  if (!path) return;
  if (!std::filesystem::exists(*path) || std::filesystem::is_directory(*path)) throw InputError(*path, "no such file");
  toml::table document;
  try {
    std::string buffer;
    std::string storage;
    document = toml::parse(io::as_utf8(io::decode_text(io::read_whole_file(*path, buffer), storage)));
  } catch (const toml::parse_error& error) {
    throw InputError(*path, error.source().begin.line, std::string(error.description()));
  }

  ConfigReader reader(*path, command, arguments);
  if (const toml::table* own = document[command.name].as_table()) reader.apply(*own, keys_of(command));
  std::vector<std::string> known;
  for (const Command& each : commands) {
    const std::vector<std::string> keys = keys_of(each);
    known.insert(known.end(), keys.begin(), keys.end());
    known.push_back(each.name);
  }
  reader.apply(document, known);
}

}  // namespace cavistat::cli
