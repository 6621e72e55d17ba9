// Models from text.
#pragma once

#include <fstream>
#include <sstream>

#include "io/formats.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "support/samples.hpp"

namespace reckon::testing {

inline std::string sample(const std::string& name) {
  return (std::ostringstream() << std::ifstream(samples_folder() / name).rdbuf()).str();
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  REQUIRE(text.find(from) != std::string::npos);
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline Model parse_model(std::string_view text, std::string* warnings = nullptr,
                         const std::string& dialect = "") {
  const auto warn = [&](const std::string& warning) {
    if (warnings != nullptr) *warnings += warning;
  };
  TextSource source("text", bytes_of(text), {"", warn, dialect});
  return read_model(source, "");
}

inline std::string warnings_from(std::string_view text) {
  std::string warnings;
  parse_model(text, &warnings);
  return warnings;
}

inline double count_of(const Model& model, const Evidence& evidence = {}) {
  return std::exp(brute_force(Problem{model, evidence}).log_z);
}

}  // namespace reckon::testing
