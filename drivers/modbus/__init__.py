"""The stations, driven over Modbus."""
