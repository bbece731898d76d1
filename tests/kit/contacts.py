"""The far ends of the feeds of bytes. Each offers its `byte` between `start` and `stop`."""

import asyncio
import ctypes
import ctypes.util
import threading
import time
import uuid
from contextlib import closing

import serial
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from benchmarks.ports import reserved_port
from describer.link.frame_types import Serial, StateFrame
from describer.link.station import Station
from stepping_tables.settings.serial_lines import SerialLine
from tests.kit.processes import absent


class _FarEnd:
    """A module that runs `work` on a thread. Its `toml` is the feed that reads it."""

    def __init__(self, cable):
        self.cable = cable
        self.byte = 0
        self.readings = 0  # how many times the byte has been sent

    def start(self):
        self.cable.plug_in()
        self._running = True
        self._thread = threading.Thread(target=self.work, daemon=True)
        self._thread.start()

    def stop(self):
        self._running = False
        self._thread.join()
        self.cable.close()

    def opened(self):
        return closing(serial.Serial(str(self.cable.ends[1]), timeout=0.01))


class ModbusTcp(_FarEnd):
    """pymodbus's TCP server, as unit 1."""

    def __init__(self, cable):
        super().__init__(cable)
        self.port = reserved_port()
        self.toml = f'type = "modbus"\nurl = "modbus://127.0.0.1:{self.port}"\n'

    def server(self, device):
        return ModbusTcpServer(device, address=("127.0.0.1", self.port))

    def work(self):
        async def read(_function, _start, _address, _count, registers, _values):
            registers[0] = self.byte
            self.readings += 1

        async def serve():
            bits = [SimData(0, count=16, values=False, datatype=DataType.BITS)]
            words = [SimData(0, datatype=DataType.REGISTERS)]
            server = self.server(SimDevice(1, (bits, bits, words, words), action=read))
            await server.serve_forever(background=True)
            while self._running:
                await asyncio.sleep(0.02)
            await server.shutdown()

        asyncio.run(serve())


class ModbusRtu(ModbusTcp):
    """pymodbus's serial server, as unit 1."""

    def __init__(self, cable):
        super().__init__(cable)
        self.toml = f'type = "modbus"\nport = "{cable.ends[0]}"\n'

    def server(self, device):
        return ModbusSerialServer(device, port=str(self.cable.ends[1]))


class _LibmodbusMapping(ctypes.Structure):
    """The start of libmodbus's `modbus_mapping_t`."""

    _fields_ = (
        ("counts_and_starts", ctypes.c_int * 8),
        ("coils", ctypes.POINTER(ctypes.c_uint8)),
        ("inputs", ctypes.POINTER(ctypes.c_uint8)),
    )


class Libmodbus(_FarEnd):
    """libmodbus's serial server, as unit 1, with 512 discrete inputs and no coils."""

    def __init__(self, cable):
        super().__init__(cable)
        self.toml = f'type = "modbus"\nport = "{cable.ends[0]}"\n'
        if not (path := ctypes.util.find_library("modbus")):
            absent("libmodbus is not installed")
        self._library = ctypes.CDLL(path)
        self._library.modbus_new_rtu.restype = ctypes.c_void_p
        self._library.modbus_mapping_new.restype = ctypes.POINTER(_LibmodbusMapping)

    def work(self):
        library, device = self._library, bytes(self.cable.ends[1])
        server = ctypes.c_void_p(library.modbus_new_rtu(device, 1200, ord("N"), 8, 1))
        mapping = library.modbus_mapping_new(0, 512, 0, 0)
        library.modbus_set_slave(server, 1)
        library.modbus_set_indication_timeout(server, 0, 50_000)
        assert library.modbus_connect(server) == 0
        request = ctypes.create_string_buffer(256)
        while self._running:
            if (length := library.modbus_receive(server, request)) > 0:
                for bit in range(8):
                    mapping.contents.inputs[bit] = self.byte >> bit & 1
                library.modbus_reply(server, request, length, mapping)
                self.readings += 1
        library.modbus_close(server)
        library.modbus_free(server)
        library.modbus_mapping_free(mapping)


class CmriNode(_FarEnd):
    """Node 2, an SMINI, deaf until it is initialised. It shares no code with the driver."""

    escaped = (2, 3, 16)

    def __init__(self, cable):
        super().__init__(cable)
        self.toml = f'type = "cmri"\nport = "{cable.ends[0]}"\nnode = 2\n'

    def work(self):
        heard, ready = b"", False
        with self.opened() as port:
            while self._running:
                heard += port.read(64)
                ready = ready or b"\xff\xff\x02CIM\x00\x00\x00\x03" in heard
                if heard.endswith(b"\xff\xff\x02CP\x03") and ready:
                    byte, heard = self.byte, b""
                    escape = b"\x10" if byte in self.escaped else b""
                    port.write(b"\xff\xff\x02CR" + escape + bytes([byte, 0, 0]) + b"\x03")
                    self.readings += 1


class ArduinoNode(CmriNode):
    """A node that sends STX bare, as many Arduino ones do."""

    escaped = (3, 16)


class Multiplexer(_FarEnd):
    """A multiplexer that sends its byte again and again, whether or not it has changed."""

    def __init__(self, cable):
        super().__init__(cable)
        self.toml = f'type = "serial"\nport = "{cable.ends[0]}"\n'

    def work(self):
        station = Station("MUX", SerialLine("none"), time.monotonic())
        serial_number = Serial(uuid.uuid4().hex[:8].upper(), 0)
        with self.opened() as port:
            while self._running:
                station.receive(port.read(256), time.monotonic())
                if not station.why_down(time.monotonic()):
                    serial_number = serial_number._replace(number=serial_number.number + 1)
                    station.send(StateFrame(serial_number, 0, bytes([self.byte])), time.monotonic())
                    self.readings += 1
                port.write(station.poll(time.monotonic(), None))
                time.sleep(0.05)
