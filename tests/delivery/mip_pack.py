"""Makes firmware/mip.pack: `make mip`.

mip can only copy files, and the firmware's source is too large for the card. So the pack of
compiled modules is kept in the repository. It ends with a digest of what it was made from.
"""

import hashlib
import json
from pathlib import Path

from sirenctl import compiler, constants, mpy, packer, shrink, thumb
from sirensim.sources import firmware_sources
from tests.delivery.package_list import MIP_PACK


def digest():
    tools = {
        tool.__name__: Path(tool.__file__) for tool in (compiler, constants, mpy, packer, shrink)
    }
    tools |= {path.name: path for path in Path(thumb.__file__).parent.glob("*.py")}
    texts = {name: path.read_text("utf-8") for name, path in (firmware_sources() | tools).items()}
    return hashlib.sha256(json.dumps(texts, sort_keys=True).encode()).digest()


if __name__ == "__main__":
    MIP_PACK.write_bytes(packer.pack(compiler.compile_firmware())[packer.PACK] + digest())
