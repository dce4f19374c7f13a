{
  "targets": [
    {
      "target_name": "greenwave",
      "sources": ["native/addon.cpp", "<!@(node scripts/sources.js)"],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS", "NDEBUG", "EIGEN_MPL2_ONLY"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags_cc": ["-std=c++20", "-O3", "-fcx-limited-range", "-fno-math-errno", "-fvisibility=hidden", "<!@(node scripts/addon.js --cflags)"],
      "libraries": ["<!@(node scripts/addon.js --libs)"]
    }
  ]
}
