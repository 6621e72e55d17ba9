// The lines that a user's command answers with. A fault throws std::invalid_argument.
#pragma once

#include <nlohmann/json.hpp>

namespace reckon {

using Json = nlohmann::ordered_json;

inline Json parse_json_object(std::string_view line) {
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > 100) throw std::invalid_argument("it is nested deeper than the limit of 100");
    return true;
  };
  Json object = Json::parse(line, limit_depth, false);
  if (!object.is_object()) throw std::invalid_argument("it is not a JSON object");
  return object;
}

/// A string, or a whole number as its digits.
inline std::string name_in(const Json& value) {
  if (value.is_number_integer()) return value.dump();
  if (!value.is_string() || value.get_ref<const std::string&>().empty()) {
    throw std::invalid_argument("a name must be a whole number, or a string that is not empty");
  }
  return value.get<std::string>();
}

/// Text from the command line need not be valid UTF-8.
inline std::string json_line(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace reckon
