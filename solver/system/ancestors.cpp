#include "system/ancestors.hpp"

#include <fstream>

namespace reckon {
namespace {

// The rest of the first record of a file that starts so.
std::optional<std::string> record_after(const std::filesystem::path& file, char end,
                                        std::string_view start) {
  std::ifstream records(file);
  for (std::string record; std::getline(records, record, end);) {
    if (record.starts_with(start)) return record.substr(start.size());
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> Ancestor::first_value_of(std::string_view variable) const {
  return record_after(folder / "environ", '\0', std::string(variable) + '=');
}

bool Ancestor::has_loaded(std::string_view library) const {
  return record_after(folder / "maps", '/', library).has_value();
}

std::vector<Ancestor> ancestors() {
  std::vector<Ancestor> found;
  std::filesystem::path folder = "/proc/self";
  while (const auto parent = record_after(folder / "status", '\n', "PPid:\t")) {
    folder.replace_filename(*parent);
    found.push_back({folder});
  }
  return found;
}

}  // namespace reckon
