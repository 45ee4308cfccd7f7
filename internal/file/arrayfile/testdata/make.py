"""Writes the HDF5 and MAT files of this folder, with h5py 3.7 and SciPy. make.m writes Octave's.

Each array named in the tests is ramp(shape): element i, with the last index fastest, is i - 2j·i.
"""
import h5py
import numpy as np
import scipy.io


def ramp(*shape):
    return np.arange(np.prod(shape)).reshape(shape) * (1 - 2j)


def pairs(values, kind, names):
    out = np.empty(values.shape, [(name, kind) for name in names])
    out[names[0]], out[names[1]] = values.real, values.imag
    return out


def low_level(file, name, values, *steps):
    """A dataset with properties that h5py's own calls do not offer."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    for step in steps:
        step(properties)
    kind, space = h5py.h5t.py_create(values.dtype), h5py.h5s.create_simple(values.shape)
    h5py.Dataset(h5py.h5d.create(file.id, name.encode(), kind, space, properties))[...] = values


H = ramp(5, 4, 3)
with h5py.File("h5py.h5", "w") as file:
    file["contiguous"] = H.astype(">c8")
    file["group/int16"] = pairs(H, ">i2", ["I", "Q"])
    file["group/int16"].attrs["carrier_hz"] = 28e9
    file["group/text"] = "drive 3"
    file["link"] = h5py.SoftLink("/contiguous")
    low_level(file, "compact", H.astype("c8"), lambda p: p.set_layout(h5py.h5d.COMPACT))
    low_level(file, "checksum_first", H, lambda p: p.set_chunk((5, 3, 3)), lambda p: p.set_fletcher32(),
              lambda p: p.set_shuffle(), lambda p: p.set_deflate(4))
    file.create_dataset("two_levels", data=ramp(7, 6, 3).astype("c8"), chunks=(1, 1, 2))
    file.create_dataset("filtered", data=H, chunks=(2, 3, 2), compression="gzip", shuffle=True, fletcher32=True)
    file.create_dataset("gaps", (5, 2), "f2", chunks=(2, 2), fillvalue=7)[2:4] = 1
    file.create_dataset("unwritten", (2,), "i1")
    file.create_dataset("lzf", data=H, compression="lzf")

with h5py.File("deflated.h5", "w") as file:
    file.create_dataset("H", data=H, chunks=(3, 4, 3), compression="gzip")

with h5py.File("latest.h5", "w", libver="latest") as file:
    file["group/contiguous"] = H
    file.create_dataset("chunked", data=H, chunks=(2, 2, 2))

with h5py.File("cycle.h5", "w") as file:
    file["group/H"] = H
    file["group/back"] = file["group"]
    file["same"] = file["group/H"]

with h5py.File("v73.mat", "w", userblock_size=512) as file:
    def mark(item, kind):
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    def array(name, values):
        values = np.atleast_2d(values).T
        stored = pairs(values, "f8", ["real", "imag"]) if np.iscomplexobj(values) else values
        return mark(file.create_dataset(name, data=stored), "double")

    def references(name, items):
        return file.create_dataset(name, data=np.array([[item.ref for item in row] for row in items], h5py.ref_dtype).T)

    mark(file.create_group("s"), "struct")
    array("s/H", H)
    mark(file.create_dataset("s/note", data=np.uint16([[104], [105]])), "char")
    empty = mark(file.create_dataset("#refs#/a", data=np.uint64([0, 0])), "canonical empty")
    empty.attrs["MATLAB_empty"] = np.uint8(1)
    inner = mark(file.create_group("#refs#/b"), "struct")
    array("#refs#/b/H", ramp(2, 3))
    mark(references("c", [[empty, array("#refs#/c", 7.0)], [inner, empty]]), "cell")
    mark(file.create_group("users"), "struct")
    references("users/H", [[array("#refs#/d", ramp(2, 2)), array("#refs#/e", ramp(3, 2))]])
    references("users/dv", [[array("#refs#/f", 0.5), array("#refs#/g", 0.7)]])
with open("v73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")

cells = np.empty((2, 2), object)
cells[:] = [[np.zeros((0, 0)), 7.0], [{"H": ramp(2, 3)}, np.zeros((0, 0))]]
users = np.array([[(ramp(2, 2), 0.5), (ramp(3, 2), 0.7)]], [("H", object), ("dv", object)])
for name, compressed in ("v5.mat", False), ("v7.mat", True):
    scipy.io.savemat(name, {"s": {"H": H, "note": "hi"}, "c": cells, "users": users}, do_compression=compressed)
