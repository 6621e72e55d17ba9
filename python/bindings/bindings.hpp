// What the parts of the module `reckon._core` share. Arrays cross by the buffer protocol, so the
// module does not depend on NumPy's version.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>

#include "reckon/compile.hpp"
#include "reckon/errors.hpp"
#include "reckon/network.hpp"
#include "system/buffer.hpp"

namespace reckon {

namespace py = pybind11;

/// Calls and answers share the model, so a change goes to a copy while any of them holds it.
struct ModelHandle {
  std::shared_ptr<Model> model = std::make_shared<Model>();

  Model& to_change() {
    if (model.use_count() > 1) model = std::make_shared<Model>(*model);
    return *model;
  }
};

struct CompiledHandle {
  std::shared_ptr<ProgramCache> programs;
};

struct NetworkHandle {
  std::shared_ptr<const Network> network;
};

/// For `numpy.asarray`, which does not copy it.
template <class Value>
struct Array {
  std::vector<Value> values;
};

/// The same of numbers that an answer holds.
struct SharedReals {
  std::shared_ptr<std::vector<double>> values;
};

/// A copy of a flat, contiguous array.
template <class Value>
std::vector<Value> values_in(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (info.ndim != 1 || info.format != py::format_descriptor<Value>::format() ||
      (info.size > 1 && info.strides[0] != sizeof(Value)))
    throw UsageError("the array must be flat and contiguous, and of the right type");
  const std::span values(static_cast<const Value*>(info.ptr), static_cast<std::size_t>(info.size));
  std::vector<Value> copy;
  reserve_at_once(copy, values.size());
  copy.assign(values.begin(), values.end());
  return copy;
}

/// The same of an array whose rows are contiguous, as those of a slice are.
inline std::vector<double> rows_in(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (info.ndim != 2) return values_in<double>(array);
  if (info.format != py::format_descriptor<double>::format() || info.strides[1] != sizeof(double))
    throw UsageError("the array's rows must be contiguous, and of the right type");
  std::vector<double> all;
  all.reserve(info.size);
  for (py::ssize_t i = 0; i < info.shape[0]; ++i) {
    const auto* row =
        reinterpret_cast<const double*>(static_cast<const char*>(info.ptr) + i * info.strides[0]);
    all.insert(all.end(), row, row + info.shape[1]);
  }
  return all;
}

void bind_models(py::module_& module);
void bind_inputs(py::module_& module);
void bind_calls(py::module_& module);

}  // namespace reckon
