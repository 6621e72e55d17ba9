#include "system/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace reckon {
namespace {

void check_spool(bool succeeded) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(), "cannot keep a file in TMPDIR");
}

}  // namespace

// std::tmpfile takes no notice of TMPDIR.
Spool::Spool() {
  std::string name = std::filesystem::temp_directory_path() / "reckon-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  check_spool(descriptor >= 0 && unlink(name.c_str()) == 0);
  std::FILE* file = fdopen(descriptor, "w+");
  check_spool(file != nullptr);
  file_.reset(file, std::fclose);
}

void Spool::rewind() { check_spool(std::fseek(file_.get(), 0, SEEK_SET) == 0); }

void Spool::write(const void* bytes, std::size_t count) {
  check_spool(count == 0 || std::fwrite(bytes, count, 1, file_.get()) == 1);
}

void Spool::read(void* bytes, std::size_t count) {
  check_spool(count == 0 || std::fread(bytes, count, 1, file_.get()) == 1);
}

}  // namespace reckon
