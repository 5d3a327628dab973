{
  "target_defaults": {
    "include_dirs": ["native"],
    "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer", "-Wno-unused-parameter"],
    "cflags_cc!": ["-fno-exceptions", "-fno-rtti"],
    "cflags": ["-fPIC", "-fvisibility=hidden", "-fno-math-errno"],
    "xcode_settings": {
      "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
      "GCC_ENABLE_CPP_RTTI": "YES",
      "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
      "MACOSX_DEPLOYMENT_TARGET": "11.0",
    },
  },
  "targets": [
    {
      "target_name": "hawkes",
      "sources": [
        "native/addon/addon.cpp",
        "native/addon/backends.cpp",
        "native/addon/convert.cpp",
        "native/addon/task_thread.cpp",
        "native/core/window_mass.cpp",
        "native/core/thread_pool.cpp",
        "native/cpu/time_smoother.cpp",
        "native/cpu/block_scorer.cpp",
        "native/cpu/cpu_engine.cpp",
        "native/cpu/event_table.cpp",
        "native/cpu/instruction_sets.cpp",
        "native/cpu/levels.cpp",
        "native/cpu/partition.cpp",
        "native/cpu/plan.cpp",
        "native/cpu/shard_cuts.cpp",
        "native/cpu/tile_summer.cpp",
        "native/cpu/tile_sweeper.cpp",
        "native/cpu/tiling.cpp",
        "native/opencl/api.cpp",
        "native/opencl/block_tree.cpp",
        "native/opencl/compact_order.cpp",
        "native/opencl/device_kernel.cpp",
        "native/opencl/devices.cpp",
        "native/opencl/opencl_engine.cpp",
        "native/opencl/schedule.cpp",
        "native/opencl/scorer.cpp",
        "native/opencl/summer.cpp",
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_CPP_EXCEPTIONS_ALL",
        # A worker thread that is being terminated cannot be thrown to.
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
      ],
      "dependencies": ["kernels_baseline"],
      "conditions": [
        ["target_arch=='x64'", {"dependencies": ["kernels_avx2", "kernels_avx512"]}],
        # OpenCL is loaded at run time, and glibc before 2.34 keeps dlopen apart.
        ["OS=='linux'", {"libraries": ["-ldl"]}],
      ],
    },
    {
      "target_name": "kernels_baseline",
      "type": "static_library",
      "sources": ["native/cpu/simd/kernels.cpp"],
    },
  ],
  # Never -march=native: a cluster's login and compute nodes differ.
  "conditions": [
    ["target_arch=='x64'", {
      "targets": [
        {
          "target_name": "kernels_avx2",
          "type": "static_library",
          "sources": ["native/cpu/simd/kernels.cpp"],
          "defines": ["HAWKES_AVX2"],
          "cflags": ["-mavx2", "-mfma"],
          "xcode_settings": {"OTHER_CFLAGS": ["-mavx2", "-mfma"]},
        },
        {
          "target_name": "kernels_avx512",
          "type": "static_library",
          "sources": ["native/cpu/simd/kernels.cpp"],
          "defines": ["HAWKES_AVX512"],
          "cflags": ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"],
          "xcode_settings": {"OTHER_CFLAGS": ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"]},
        },
      ],
    }],
  ],
}
