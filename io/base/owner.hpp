// Ownership of a pointer that a C library hands out and takes back.
#pragma once

#include <memory>

namespace triplemill::io {

template <auto release>
struct Releaser {
  template <class T>
  void operator()(T* pointer) const {
    release(pointer);
  }
};

template <class T, auto release>
using Owner = std::unique_ptr<T, Releaser<release>>;

}  // namespace triplemill::io
