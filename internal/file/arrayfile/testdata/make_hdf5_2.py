"""Writes the files that need HDF5 2 and netCDF, with h5py 3.16 on HDF5 2.2 and netCDF4 1.7. See make.py for ramp."""
import ctypes

import h5py
import netCDF4
import numpy as np


def ramp(*shape):
    return (np.arange(np.prod(shape)).reshape(shape) * (1 - 2j)).astype("c8")


def low_level(file, name, kind, *steps):
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    for step in steps:
        step(properties)
    dataset = h5py.h5d.create(file.id, name.encode(), kind, h5py.h5s.create_simple(H.shape), properties)
    dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, H, kind)


def leave_edges_plain(properties):
    ctypes.CDLL(h5py.h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(properties.id), 2)


H = ramp(5, 4, 3)
pair = h5py.h5t.py_create(H.dtype)
with h5py.File("indexes.h5", "w", libver="latest") as file:
    for prefix, options in ("", {}), ("deflated_", {"compression": "gzip"}):
        file.create_dataset(prefix + "single", data=H, chunks=H.shape, **options)
        file.create_dataset(prefix + "fixed", data=H, chunks=(2, 3, 2), maxshape=(9, 9, 9), **options)
        file.create_dataset(prefix + "extensible", data=H, chunks=(1, 1, 2), maxshape=(6, None, 3), **options)
        file.create_dataset(prefix + "tree", data=H, chunks=(1, 1, 1), maxshape=(None, None, 3), **options)
    low_level(file, "implicit", pair, lambda p: p.set_chunk((2, 3, 2)),
              lambda p: p.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY))
    low_level(file, "plain_edges", pair, lambda p: p.set_chunk((2, 3, 2)), lambda p: p.set_deflate(4), leave_edges_plain)
    low_level(file, "native_complex", h5py.h5t.COMPLEX_IEEE_F32LE)
    file["pair"] = np.dtype([("real", "f4"), ("img", "f4")])
    file.create_dataset("named_type", data=H.view(file["pair"].dtype), dtype=file["pair"])
    file.create_dataset("scale_offset", data=np.arange(60), scaleoffset=0)

# Only the elements at multiples of 997 are written, and each holds its index.
with h5py.File("pages.h5", "w", libver="latest") as file:
    file.create_dataset("fixed", (2100,), "i4", chunks=(1,))[:1000:997] = [0, 997]
    extensible = file.create_dataset("extensible", (140_000,), "i4", chunks=(1,), maxshape=(None,))
    for index in 997, 135 * 997:
        extensible[index] = index

with h5py.File("dense.h5", "w") as file:
    file["H"] = H
    file["H"].attrs.update({f"note{n}": n for n in range(40)}, carrier_hz=28e9, long=np.arange(600.0), dv="half")
    for axis, label in zip(file["H"].dims, ("time", "tone", "antenna")):
        axis.label = label
    for n in range(60):
        file[f"{n}{'-' * 40}"] = h5py.SoftLink("/H")
    del file["7" + "-" * 40], file["H"].attrs["note7"]

with netCDF4.Dataset("packed.nc", "w") as file:
    for name, length in ("time", None), ("tone", 3):
        file.createDimension(name, length)

    def variable(name, kind, stored, fill=None, **attributes):
        made = file.createVariable(name, kind, ("time", "tone")[:np.ndim(stored)], fill_value=fill, chunksizes=np.shape(stored))
        made.setncatts(attributes)
        made.set_auto_maskandscale(False)
        made[:] = stored

    variable("time", "i8", [0, 500], units="microseconds since 2024-05-01")
    variable("re", "i2", [[0, 1, 2], [-99, 4, 101]], -99, scale_factor=0.5, add_offset=10.0, valid_max=np.int16(100))
    variable("im", "f4", [[0, 1, 2], [netCDF4.default_fillvals["f4"], 4, 5]])
    variable("unsigned", "i1", [[0, 1, -1], [-2, 4, 5]], -2, _Unsigned="true")
    variable("wordy", "i1", [1, 2], scale_factor="half")
